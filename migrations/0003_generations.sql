-- Generations keep the queue fast while an old transaction stays open.
--
-- No vacuum can then clear the index entries of rows that have left the queue, and every claim would
-- walk past all of them. So the queue's indexes are keyed by a generation, and now and then the rows
-- that are still in the queue move on to a new one, which leaves the dead entries behind.

-- One row. A generation is numbered by the position of the last event before it.
CREATE TABLE kilnplan.generation (number bigint PRIMARY KEY);
INSERT INTO kilnplan.generation VALUES (0);

CREATE FUNCTION kilnplan.current_generation() RETURNS bigint STABLE LANGUAGE plpgsql AS $$
BEGIN
    RETURN (SELECT number FROM kilnplan.generation);
END $$;

-- Every unfinished schedule and every new event is in the current generation.
ALTER TABLE kilnplan.schedule ADD generation bigint NOT NULL DEFAULT kilnplan.current_generation();
ALTER TABLE kilnplan.new_event ADD generation bigint NOT NULL DEFAULT kilnplan.current_generation(),
    DROP CONSTRAINT new_event_pkey, ADD PRIMARY KEY (generation, serial);

DROP INDEX kilnplan.schedule_queue, kilnplan.schedule_by_state;
CREATE INDEX schedule_queue ON kilnplan.schedule (generation, priority DESC, create_time, id)
    WHERE state = 'PENDING';
CREATE INDEX schedule_by_state ON kilnplan.schedule
    (lower(state), (CASE WHEN finish_time IS NULL THEN generation ELSE 0 END), create_time, id);

-- Whether a schedule is in a state, given in lower case. It is inlined, and so uses the index above.
CREATE FUNCTION kilnplan.has_state(s kilnplan.schedule, wanted text) RETURNS boolean
STABLE LANGUAGE sql AS $$
    SELECT lower(s.state) = wanted
       AND CASE WHEN s.finish_time IS NULL THEN s.generation ELSE 0 END
           = CASE WHEN wanted IN ('pending', 'running') THEN kilnplan.current_generation() ELSE 0 END
$$;

-- Begins a new generation after 1,000 events. Writers wait meanwhile, so it gives way to a long
-- queue, and to a statement or a vacuum that does not end at once.
CREATE FUNCTION kilnplan.advance_generation() RETURNS void
SET lock_timeout = '25ms' LANGUAGE plpgsql AS $$
DECLARE
    newest bigint := (SELECT coalesce(max(position), 0) FROM kilnplan.event);
BEGIN
    IF newest < kilnplan.current_generation() + 1000
       OR EXISTS (SELECT FROM kilnplan.schedule s WHERE kilnplan.has_state(s, 'pending') OFFSET 1000)
    THEN
        RETURN;
    END IF;
    -- Behind a pooler the caller commits, and it might freeze first.
    SET LOCAL idle_in_transaction_session_timeout = '500ms';
    LOCK kilnplan.schedule, kilnplan.new_event IN EXCLUSIVE MODE;
    IF kilnplan.current_generation() < newest THEN
        UPDATE kilnplan.schedule s SET generation = newest
        FROM unnest(ARRAY['pending', 'running']) AS wanted WHERE kilnplan.has_state(s, wanted);
        UPDATE kilnplan.new_event SET generation = newest
        WHERE generation = kilnplan.current_generation();
        UPDATE kilnplan.generation SET number = newest;
    END IF;
EXCEPTION WHEN lock_not_available THEN
    RETURN;
END $$;

CREATE OR REPLACE FUNCTION kilnplan.order_events() RETURNS bigint LANGUAGE plpgsql AS $$
BEGIN
    IF EXISTS (SELECT FROM kilnplan.new_event WHERE generation = kilnplan.current_generation()) THEN
        PERFORM pg_advisory_xact_lock(hashtext('kilnplan.event'));
        WITH moved AS (
            DELETE FROM kilnplan.new_event
            WHERE generation = kilnplan.current_generation() AND serial = ANY (ARRAY(
                SELECT serial FROM kilnplan.new_event
                WHERE generation = kilnplan.current_generation() ORDER BY 1 LIMIT 20000))
            RETURNING *
        )
        INSERT INTO kilnplan.event (position, schedule_id, time, kind, plant)
        SELECT (SELECT coalesce(max(position), 0) FROM kilnplan.event)
                   + row_number() OVER (ORDER BY serial),
               schedule_id, time, kind, plant
        FROM moved;
    END IF;
    RETURN (SELECT coalesce(max(position), 0) FROM kilnplan.event);
END $$;

CREATE OR REPLACE FUNCTION kilnplan.running_count(token text) RETURNS bigint LANGUAGE plpgsql AS $$
BEGIN
    IF NOT pg_try_advisory_xact_lock(hashtext('kilnplan.token'), hashtext(token)) THEN
        RETURN NULL;
    END IF;
    RETURN (SELECT count(*) FROM kilnplan.schedule s
            WHERE kilnplan.has_state(s, 'running') AND submitted_by = token);
END $$;

-- Roles get on the new table what they have on the schedules, and writers may call the functions.
DO $$
DECLARE
    command text;
BEGIN
    FOR command IN
        SELECT format('GRANT %s ON kilnplan.generation TO %s', privilege_type,
                      CASE grantee WHEN 0 THEN 'PUBLIC' ELSE grantee::regrole::text END)
        FROM pg_class CROSS JOIN aclexplode(relacl) WHERE oid = 'kilnplan.schedule'::regclass
        UNION ALL
        SELECT format('GRANT EXECUTE ON ALL FUNCTIONS IN SCHEMA kilnplan TO %s', grantee::regrole)
        FROM pg_class CROSS JOIN aclexplode(relacl)
        WHERE oid = 'kilnplan.schedule'::regclass AND privilege_type = 'INSERT' AND grantee <> 0
    LOOP
        EXECUTE command;
    END LOOP;
END $$;
