"""What an import asks and foretells before it stores anything."""
