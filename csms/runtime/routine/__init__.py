"""What lets a site run with nobody there: departures, a history to start from, and dimming."""
