"""Circuit diagrams. `layout` places the gates, and one module a format draws them."""
