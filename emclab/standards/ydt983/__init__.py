"""YD/T 983-1998: EMC limits and methods of measurement for telecom power equipment."""
