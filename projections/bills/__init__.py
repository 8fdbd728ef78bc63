"""From statements to bills: what a run posts, what is written off, and the balance."""
