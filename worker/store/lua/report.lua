-- Note that a worker is alive, and forget those that have fallen silent.
local worker, status, lease = ARGV[1], ARGV[2], tonumber(ARGV[3])

call('HSET', key.workers, worker, ('%.3f %s'):format(now + lease, status))
local reports = call('HGETALL', key.workers)
for i = 1, #reports, 2 do
  if tonumber(reports[i + 1]:match('%S+')) < now then call('HDEL', key.workers, reports[i]) end
end
