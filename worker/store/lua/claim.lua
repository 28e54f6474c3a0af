-- Start an attempt, and return what it needs. A message for a job that is not queued does nothing.
-- A claim whose reply was lost may be repeated with the same token.
local id, token, lease, has_engine = ARGV[1], ARGV[2], tonumber(ARGV[3]), ARGV[4] == '1'

if not holds(id, token) then
  local state, needs_engine, created_at = fields(id, 'state', 'needs_engine', 'created_at')
  if state ~= 'queued' then return false end
  unschedule(id)
  if needs_engine and not has_engine then
    park(id)
    return false
  end
  set_state(id, 'running')
  call('HSET', job_key(id), 'token', token, 'started_at', now)
  if call('HINCRBY', job_key(id), 'attempts', 1) == 1 then observe('wait', now - created_at) end
end
call('ZADD', key.deadlines, now + lease, id)
return {fields(id, 'attempts', 'request', 'options', 'model')}
