"""What people and programs ask of a site.

Each request is an `Operation`: a typed value that names its actor. All are in `catalogue`, and all
pass through `Door.perform`, wherever they come from.
"""
