"""Files that give every coalition its value: tables and bare vectors."""
