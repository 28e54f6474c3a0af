\ Pallets from three depots to four shops, at the least cost in euros.
Minimize
 cost: 14 north_a + 22 north_b + 31 north_c + 19 north_d
     + 24 east_a + 12 east_b + 17 east_c + 28 east_d
     + 27 south_a + 20 south_b + 11 south_c + 15 south_d
Subject To
 north: north_a + north_b + north_c + north_d <= 120
 east: east_a + east_b + east_c + east_d <= 80
 south: south_a + south_b + south_c + south_d <= 100
 shop_a: north_a + east_a + south_a = 60
 shop_b: north_b + east_b + south_b = 90
 shop_c: north_c + east_c + south_c = 70
 shop_d: north_d + east_d + south_d = 65
End
