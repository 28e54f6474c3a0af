* Four quarters of one product: regular hours, dearer overtime, and stock carried forward.
NAME          PRODUCTION
ROWS
 N  COST
 E  DEMAND1
 E  DEMAND2
 E  DEMAND3
 E  DEMAND4
COLUMNS
    REGULAR1  COST      40             DEMAND1   1
    REGULAR2  COST      40             DEMAND2   1
    REGULAR3  COST      42             DEMAND3   1
    REGULAR4  COST      42             DEMAND4   1
    EXTRA1    COST      55             DEMAND1   1
    EXTRA2    COST      55             DEMAND2   1
    EXTRA3    COST      60             DEMAND3   1
    EXTRA4    COST      60             DEMAND4   1
    STOCK1    COST      3              DEMAND1   -1
    STOCK1    DEMAND2   1
    STOCK2    COST      3              DEMAND2   -1
    STOCK2    DEMAND3   1
    STOCK3    COST      3              DEMAND3   -1
    STOCK3    DEMAND4   1
RHS
    RHS       DEMAND1   300            DEMAND2   450
    RHS       DEMAND3   700            DEMAND4   350
BOUNDS
 UP BND       REGULAR1  400
 UP BND       REGULAR2  400
 UP BND       REGULAR3  400
 UP BND       REGULAR4  400
 UP BND       EXTRA1    150
 UP BND       EXTRA2    150
 UP BND       EXTRA3    150
 UP BND       EXTRA4    150
 UP BND       STOCK2    200
ENDATA
