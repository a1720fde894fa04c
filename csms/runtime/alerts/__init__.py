"""Tell the operator when something goes wrong, and when it is over."""
