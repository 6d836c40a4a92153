"""Finding solutions. Everything here yields events and prints nothing."""
