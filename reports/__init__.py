"""What leaves the lab: snapshot, plots, PDF, signature, the customer portal."""
