"""CNF building and solver back ends. Nothing here knows a circuit."""
