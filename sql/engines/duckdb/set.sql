set {{ setting | name }} = {{ value }}
