"""Binary circuits of Toffoli, Fredkin and Peres gates, after Donald and Jha."""
