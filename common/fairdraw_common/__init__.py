"""The pure core: games, formats, protocols, rules and the verifier. No sockets, no clock."""
