use {{ catalog | name }}.{{ name | name }}
