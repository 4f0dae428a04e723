"""More engines' tables, a module for each."""
