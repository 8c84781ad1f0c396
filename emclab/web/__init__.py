"""What the pages and the API of every app share: forms, uploads, pictures and REST views."""
