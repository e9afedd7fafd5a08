"""Write the events that could befall a system, and judge them."""
