"""From a load-displacement history to its envelope, EEEP curve and cycles. Units: mm and kN."""
