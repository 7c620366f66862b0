"""What a study hands over beside its map and reports, and what it says of its results."""
