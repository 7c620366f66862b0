"""Taking stock: what each file of a project folder holds, and what must be asked."""
