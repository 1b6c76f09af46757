select * from {{ table }} as kept where {{ place | name }} between {{ first }} and {{ last }}
