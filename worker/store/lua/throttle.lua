-- Take up to `wanted` requests from an owner's allowance for the minute.
-- Returns how many were granted, and the milliseconds until the next minute begins.
local counter, limit, wanted = key.rate:format(ARGV[1]), tonumber(ARGV[2]), tonumber(ARGV[3])

local granted = math.max(math.min(wanted, limit - (tonumber(call('GET', counter)) or 0)), 0)
if granted > 0 then
  call('INCRBY', counter, granted)
  call('EXPIRE', counter, 60, 'NX')
end
return {granted, call('PTTL', counter)}
