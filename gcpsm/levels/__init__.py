"""What a hypothesis is. Each level turns the dataset of PSMs into its own hypotheses."""
