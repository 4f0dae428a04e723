"""The figures by which a facility judges a sample. None of them changes what is accepted."""
