"""Files in which each row is a group of people: edge lists, author lists and bibliographies."""
