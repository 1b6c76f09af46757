show schemas like {{ name }}
