"""From solver files to one Dataset on one grid."""
