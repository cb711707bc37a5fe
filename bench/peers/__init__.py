"""Other ways to find the top paths, which hpp is measured and checked against."""
