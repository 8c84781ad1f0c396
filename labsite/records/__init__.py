"""Looks after a lab's records as a whole: checks them, backs them up and restores them."""
