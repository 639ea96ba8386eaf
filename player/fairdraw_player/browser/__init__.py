"""party.html: an honest player of `seeded` that runs in a browser."""
