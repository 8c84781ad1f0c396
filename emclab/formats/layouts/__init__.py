"""One module for each way of laying traces out. Each has `recognises(sheet)` and `read(sheet)`."""
