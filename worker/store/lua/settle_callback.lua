-- Record a try at a callback. With a delay, there will be another.
local id, status, delay = ARGV[1], ARGV[2], tonumber(ARGV[3])

if not call('ZSCORE', key.callbacks, id) then return end
call('HSET', job_key(id), 'callback', status)
if delay then call('ZADD', key.callbacks, now + delay, id) else call('ZREM', key.callbacks, id) end
