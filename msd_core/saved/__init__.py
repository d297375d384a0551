"""The files of models and of settings, for airfoils and for fields alike."""
