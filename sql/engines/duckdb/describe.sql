describe {{ query }}
