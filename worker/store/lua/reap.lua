-- Recover what has gone astray, and remove what has expired.
-- Returns whether more is due, and the id and new state of each job whose lease had run out.
local lease, max_attempts, has_engine = tonumber(ARGV[1]), tonumber(ARGV[2]), ARGV[3] == '1'

-- Each kind of work stops at this many jobs, so that the server is never held for long.
local AT_ONCE = 200
local more = false

local function up_to(set, score)
  local ids = call('ZRANGE', set, '-inf', score, 'BYSCORE', 'LIMIT', 0, AT_ONCE)
  more = more or #ids == AT_ONCE
  return ids
end

-- Workers reap ten times a lease. After a longer silence Redis was out of reach, and nobody could
-- renew a lease: every attempt gets a new one.
local function forgive_outage()
  if now - (tonumber(call('HGET', key.clock, 'reaped_at')) or 0) > 0.4 * lease then
    for _, id in ipairs(call('ZRANGE', key.deadlines, 0, -1)) do
      if fields(id, 'state') == 'running' then call('ZADD', key.deadlines, now + lease, id) end
    end
  end
  call('HSET', key.clock, 'reaped_at', now)
end

-- A ticket below the one at the front of the queue has been taken. Unless its job is claimed soon,
-- the message was lost. A job that merely waits in a deep queue is never sent twice.
local function watch_taken_messages(lane)
  local front = call('LINDEX', key.queue:format(lane), -1)
  local ticket = front and front:match('"delivery_tag":"(%-?%d+)"')
  if front and not ticket then return end
  for _, id in ipairs(up_to(key.sent:format(lane), ticket and '(' .. ticket or '+inf')) do
    call('ZREM', key.sent:format(lane), id)
    call('ZADD', key.deadlines, now + 0.2 * lease, id)
  end
end

local function send_again(ids)
  for i = #ids, 1, -1 do
    unschedule(ids[i])
    -- A server that evicts keys may have dropped the job, and that must not stop the reaper.
    if fields(ids[i], 'state') then send(ids[i], true) end
  end
end

local function recover_overdue()
  local lost, unsent = {}, {}
  for _, id in ipairs(up_to(key.deadlines, now)) do
    if fields(id, 'state') == 'running' then
      local detail = 'its worker stopped answering.'
      lost[#lost + 1] = {id, crash(id, 'worker_lost', detail, max_attempts)}
    else
      unsent[#unsent + 1] = id
    end
  end
  send_again(unsent)
  return lost
end

local function note_depth()
  local depth = tonumber(call('HGET', key.counts, 'queued')) or 0
  if depth > tonumber(call('HGET', this_minute(), 'depth')) then
    call('HSET', this_minute(), 'depth', depth)
  end
end

forgive_outage()
watch_taken_messages('short')
watch_taken_messages('long')
local lost = recover_overdue()
if has_engine then
  -- The newest first, since each goes to the front.
  local parked = call('ZRANGE', key.parked, -AT_ONCE, -1)
  more = more or #parked == AT_ONCE
  send_again(parked)
end
for _, id in ipairs(up_to(key.expiries, now)) do
  call('ZREM', key.expiries, id)
  remove(id)
end
note_depth()
return {more and 1 or 0, lost}
