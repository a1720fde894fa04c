"""The site file, and what every reader of people's files shares."""
