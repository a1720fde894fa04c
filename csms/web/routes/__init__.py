"""The API's routes, by subject. Each turns a request into an operation."""
