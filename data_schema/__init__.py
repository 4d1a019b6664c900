"""What a test is: fields, vocabularies, units and errors."""
