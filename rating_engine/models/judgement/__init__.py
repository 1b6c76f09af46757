"""What an actuary sets beside the data: fixed rates, controls, order, curves and credibility."""
