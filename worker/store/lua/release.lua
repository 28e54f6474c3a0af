-- Hand a job back through no fault of its own, so that it uses up no attempt.
local id, token, reason = unpack(ARGV)

if not holds(id, token) then return 0 end
abandon(id)
if reason == 'needs_engine' then
  call('HINCRBY', job_key(id), 'attempts', -1)
  park(id)
  return 1
end
if reason == 'ran_long' then call('HSET', job_key(id), 'lane', 'long') end
count_retry(reason)
send(id, true)
return 1
