"""Tours, and the loads of vehicles or bins."""
