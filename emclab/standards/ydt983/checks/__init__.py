"""The lab's checks of its own sites and instruments."""
