"""Looking after a lab's records as a whole: checking, backing up and restoring them."""
