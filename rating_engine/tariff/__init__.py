"""From rate tables to prices: the draft, its versions, and the SQL that applies them."""
