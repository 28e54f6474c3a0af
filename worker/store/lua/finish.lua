-- End an attempt, and the job with it.
-- After the fixed arguments come that many names and values, and then the last piece of the log.
local id, token, state, outcome = unpack(ARGV, 1, 4)
local seconds, last = tonumber(ARGV[5]), 6 + ARGV[6]

if not holds(id, token) then return 0 end
call('HSET', job_key(id), unpack(ARGV, 7, last))
append(id, last + 1)
if seconds then observe('solve', seconds) end
conclude(id, state, outcome)
return 1
