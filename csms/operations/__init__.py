"""What people and programs ask of a site."""
