"""The numbers behind the lesson and the explanatory figures."""
