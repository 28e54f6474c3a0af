-- Take a callback that is due. If its sender dies, it falls due again after `lease` seconds.
local lease = tonumber(ARGV[1])

local id = call('ZRANGE', key.callbacks, '-inf', now, 'BYSCORE', 'LIMIT', 0, 1)[1]
if not id then return false end
call('ZADD', key.callbacks, now + lease, id)
return id
