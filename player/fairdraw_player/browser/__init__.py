"""party.html: an honest player of `binding` and `seeded` that runs in a browser."""
