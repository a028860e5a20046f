"""Any ternary or binary circuit to Muthukrishnan-Stroud gates. `lower` is the way in."""
