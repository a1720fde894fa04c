"""What is expected of drivers and of the building, from what they have done before."""
