-- Format 2: split jobs, orders, re-plans, releases and events.
--
-- It only adds, so processes of format 1 that are running go on working.

ALTER TABLE kilnplan.schedule
    ADD parent_id uuid,
    -- For a re-plan: the first schedule of its chain, and its own time 0 counted from that one's.
    ADD chain_id uuid,
    ADD time_offset double precision NOT NULL DEFAULT 0,
    ADD released boolean NOT NULL DEFAULT false,
    -- It is not claimed while its token has this many schedules running.
    ADD running_limit integer,
    -- Until it is final: a protobuf Solution to go on from, and the solving time spent so far.
    ADD best_plan bytea,
    ADD seconds_used double precision NOT NULL DEFAULT 0;
CREATE INDEX schedule_released ON kilnplan.schedule (create_time, id) WHERE released;

-- A quantity of null is 1.
ALTER TABLE kilnplan.job ADD order_id text COLLATE "C", ADD quantity double precision;
CREATE INDEX job_in_order ON kilnplan.job (order_id, schedule_id, position)
    WHERE order_id IS NOT NULL;

ALTER TABLE kilnplan.batch
    ADD batch_id text COLLATE "C",
    ADD pinned boolean NOT NULL DEFAULT false,
    ADD energy double precision NOT NULL DEFAULT 0,
    ADD energy_cost double precision NOT NULL DEFAULT 0;

-- In order of their ends. Null for a job that is wholly in one batch, or in none.
ALTER TABLE kilnplan.assignment ADD part_batches integer[], ADD part_quantities double precision[];

-- Of two releases that follow the same one, the key lets one win.
CREATE TABLE kilnplan.release (
    plant text COLLATE "C" NOT NULL,
    number bigint NOT NULL,
    schedule_id uuid NOT NULL REFERENCES kilnplan.schedule DEFERRABLE,
    chain_id uuid NOT NULL,
    release_time timestamptz NOT NULL,
    released_by text NOT NULL,
    PRIMARY KEY (plant, number)
);
CREATE INDEX release_by_time ON kilnplan.release (plant, release_time);
CREATE INDEX release_of_schedule ON kilnplan.release (schedule_id);
CREATE INDEX release_of_chain ON kilnplan.release (chain_id);

-- What the re-plan `schedule_id` reported. Numbers count from the start of the chain.
CREATE TABLE kilnplan.actual (
    schedule_id uuid NOT NULL,
    chain_id uuid NOT NULL,
    report_time timestamptz NOT NULL,
    start_at double precision,
    end_at double precision,
    start_time timestamptz,
    end_time timestamptz,
    position integer NOT NULL,
    aborted boolean NOT NULL,
    batch_id text COLLATE "C" NOT NULL,
    PRIMARY KEY (schedule_id, position)
);
CREATE INDEX actual_of_batch ON kilnplan.actual (chain_id, batch_id);

-- An event is written here with its cause. Commits do not come in the order of `serial`, so a
-- cursor on it could pass an event that is not visible yet.
CREATE TABLE kilnplan.new_event (
    serial bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    schedule_id uuid NOT NULL,
    time timestamptz NOT NULL DEFAULT clock_timestamp(),
    kind text NOT NULL,
    plant text NOT NULL DEFAULT ''
);

-- Positions are given after the commit, with no gaps. The newest event is never deleted.
CREATE TABLE kilnplan.event (
    position bigint PRIMARY KEY,
    schedule_id uuid NOT NULL,
    time timestamptz NOT NULL,
    kind text NOT NULL,
    plant text NOT NULL
);

-- Gives committed events their positions, one caller at a time, and returns the last position.
CREATE FUNCTION kilnplan.order_events() RETURNS bigint LANGUAGE plpgsql AS $$
BEGIN
    IF EXISTS (SELECT FROM kilnplan.new_event) THEN
        PERFORM pg_advisory_xact_lock(hashtext('kilnplan.event'));
        WITH moved AS (
            DELETE FROM kilnplan.new_event
            WHERE serial = ANY (ARRAY(SELECT serial FROM kilnplan.new_event ORDER BY 1 LIMIT 20000))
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

-- Triggers write the events, so that no statement can forget one, nor can a process of format 1.
CREATE FUNCTION kilnplan.record_event() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    IF current_setting('kilnplan.restoring', true) = 'on' THEN
        RETURN NULL;
    ELSIF TG_TABLE_NAME = 'release' THEN
        INSERT INTO kilnplan.new_event (schedule_id, kind, plant, time)
        VALUES (NEW.schedule_id, TG_ARGV[0], NEW.plant, NEW.release_time);
    ELSE
        INSERT INTO kilnplan.new_event (schedule_id, kind)
        VALUES (coalesce(NEW.id, OLD.id), TG_ARGV[0]);
    END IF;
    RETURN NULL;
END $$;
CREATE TRIGGER submitted AFTER INSERT ON kilnplan.schedule
    FOR EACH ROW EXECUTE FUNCTION kilnplan.record_event('SUBMITTED');
CREATE TRIGGER finished AFTER UPDATE OF finish_time ON kilnplan.schedule
    FOR EACH ROW WHEN (OLD.finish_time IS NULL AND NEW.finish_time IS NOT NULL)
    EXECUTE FUNCTION kilnplan.record_event('FINISHED');
CREATE TRIGGER deleted AFTER DELETE ON kilnplan.schedule
    FOR EACH ROW EXECUTE FUNCTION kilnplan.record_event('DELETED');
CREATE TRIGGER released AFTER INSERT ON kilnplan.release
    FOR EACH ROW EXECUTE FUNCTION kilnplan.record_event('RELEASED');

-- A token's running schedules, for a claim. It is null while another process claims for the token.
-- Unlike a subquery, it sees the claims committed since the calling statement began.
CREATE FUNCTION kilnplan.running_count(token text) RETURNS bigint LANGUAGE plpgsql AS $$
BEGIN
    IF NOT pg_try_advisory_xact_lock(hashtext('kilnplan.token'), hashtext(token)) THEN
        RETURN NULL;
    END IF;
    RETURN (SELECT count(*) FROM kilnplan.schedule
            WHERE lower(state) = 'running' AND submitted_by = token);
END $$;

CREATE OR REPLACE VIEW kilnplan_report.schedules AS
SELECT s.id AS schedule_id, s.name, s.labels, s.state, s.priority, s.submitted_by,
       s.create_time, s.solve_start_time, s.finish_time, s.attempts, s.job_count, s.machine_count,
       f.objective_value, f.lower_bound, f.gap, f.optimal, f.stop_reason,
       f.batch_count, f.unscheduled_count,
       f.weighted_completion, f.weighted_tardiness, f.weighted_late_jobs, f.makespan,
       f.run_time, f.setup_cost, f.setup_time,
       s.error_reason, s.error_message,
       s.parent_id, s.released, f.late_count, f.changed_batches, f.weighted_delay, f.energy_cost
FROM kilnplan.schedule s
LEFT JOIN kilnplan.solution ON solution.schedule_id = s.id
LEFT JOIN LATERAL jsonb_to_record(solution.figures) AS f (
    objective_value float8, lower_bound float8, gap float8, optimal boolean, stop_reason text,
    batch_count integer, unscheduled_count integer,
    weighted_completion float8, weighted_tardiness float8, weighted_late_jobs float8,
    makespan float8, run_time float8, setup_cost float8, setup_time float8,
    late_count integer, changed_batches float8, weighted_delay float8, energy_cost float8
) ON true;

-- Plans of format 1 have no batch ids. The API gives them these too.
CREATE OR REPLACE VIEW kilnplan_report.batches AS
SELECT schedule_id, batch_index, machine_id, family, start_at, end_at, start_time, end_time,
       job_count, load, setup_time, setup_cost,
       coalesce(batch_id, 'batch-' || batch_index) AS batch_id, pinned, energy, energy_cost
FROM kilnplan.batch;

CREATE OR REPLACE VIEW kilnplan_report.assignments AS
SELECT j.schedule_id, j.job_id, b.machine_id, a.batch_index, b.family,
       b.start_at, b.end_at, b.start_time, b.end_time, a.lateness, a.reason, a.message,
       j.create_time, j.order_id, coalesce(j.quantity, 1) AS quantity, b.batch_id
FROM kilnplan.job j
JOIN kilnplan.assignment a ON (a.schedule_id, a.position) = (j.schedule_id, j.position)
LEFT JOIN kilnplan_report.batches b
    ON (b.schedule_id, b.batch_index) = (a.schedule_id, a.batch_index);

CREATE VIEW kilnplan_report.parts AS
SELECT j.schedule_id, j.create_time, j.job_id, j.order_id, j.position AS job_index,
       p.number::integer - 1 AS part_index, p.quantity, b.batch_index, b.batch_id, b.machine_id,
       b.family, b.start_at, b.end_at, b.start_time, b.end_time, b.pinned
FROM kilnplan.job j
JOIN kilnplan.assignment a ON (a.schedule_id, a.position) = (j.schedule_id, j.position)
CROSS JOIN unnest(coalesce(a.part_batches, ARRAY[a.batch_index]),
                  coalesce(a.part_quantities, ARRAY[coalesce(j.quantity, 1)]))
    WITH ORDINALITY AS p (batch_index, quantity, number)
JOIN kilnplan_report.batches b ON (b.schedule_id, b.batch_index) = (a.schedule_id, p.batch_index);

CREATE VIEW kilnplan_report.orders AS
SELECT j.schedule_id, j.create_time, j.order_id, count(*)::integer AS job_count,
       count(a.reason)::integer AS unscheduled_count,
       min(b.start_at) AS start_at,
       CASE WHEN count(a.reason) = 0 THEN max(b.end_at) END AS end_at,
       min(b.start_time) AS start_time,
       CASE WHEN count(a.reason) = 0 THEN max(b.end_time) END AS end_time,
       CASE WHEN count(a.reason) = 0 THEN max(a.lateness) END AS lateness
FROM kilnplan.job j
JOIN kilnplan.assignment a ON (a.schedule_id, a.position) = (j.schedule_id, j.position)
CROSS JOIN LATERAL (
    SELECT min(start_at) AS start_at, max(end_at) AS end_at,
           min(start_time) AS start_time, max(end_time) AS end_time
    FROM kilnplan.batch
    WHERE schedule_id = a.schedule_id
      AND batch_index = ANY (coalesce(a.part_batches, ARRAY[a.batch_index]))
) AS b
WHERE j.order_id IS NOT NULL
GROUP BY j.order_id, j.schedule_id, j.create_time;

CREATE VIEW kilnplan_report.releases AS
SELECT r.plant, r.schedule_id, r.release_time, r.released_by,
       (SELECT release_time FROM kilnplan.release
        WHERE (plant, number) = (r.plant, r.number + 1)) AS replace_time
FROM kilnplan.release r;

-- A batch that is planned again after an abort may get the same id. So a report counts for a plan
-- only if no abort lies between the two.
CREATE VIEW kilnplan_report.audit AS
SELECT r.plant, r.schedule_id, r.release_time, r.replace_time, r.released_by,
       p.job_id, p.order_id, p.job_index, p.part_index, p.quantity, p.batch_index, p.batch_id,
       p.machine_id, p.family, p.start_at, p.end_at, p.start_time, p.end_time,
       a.start_at - s.time_offset AS actual_start_at, a.end_at - s.time_offset AS actual_end_at,
       a.start_time AS actual_start_time, a.end_time AS actual_end_time, a.aborted
FROM kilnplan_report.parts p
JOIN kilnplan_report.releases r USING (schedule_id)
JOIN kilnplan.schedule s ON s.id = r.schedule_id
CROSS JOIN LATERAL (
    SELECT (array_remove(array_agg(start_at ORDER BY report_time DESC), NULL))[1] AS start_at,
           (array_remove(array_agg(end_at ORDER BY report_time DESC), NULL))[1] AS end_at,
           (array_remove(array_agg(start_time ORDER BY report_time DESC), NULL))[1] AS start_time,
           (array_remove(array_agg(end_time ORDER BY report_time DESC), NULL))[1] AS end_time,
           bool_or(aborted) AS aborted
    FROM kilnplan.actual own
    WHERE chain_id = coalesce(s.chain_id, s.id) AND batch_id = p.batch_id
      AND NOT EXISTS (
          SELECT FROM kilnplan.actual other
          WHERE (other.chain_id, other.batch_id) = (own.chain_id, own.batch_id) AND other.aborted
            AND (other.report_time < own.report_time) <> (other.report_time <= s.create_time))
) AS a;

-- Roles get on the new tables and views what they have on the old ones. A role that runs the
-- service now reads the audit too.
DO $$
DECLARE
    command text;
BEGIN
    FOR command IN
        SELECT format('GRANT %s ON %s TO %s', privilege_type, added,
                      CASE grantee WHEN 0 THEN 'PUBLIC' ELSE grantee::regrole::text END)
        FROM (VALUES
            ('kilnplan.schedule',
             'kilnplan.release, kilnplan.actual, kilnplan.new_event, kilnplan.event'),
            ('kilnplan_report.assignments',
             'kilnplan_report.parts, kilnplan_report.orders, kilnplan_report.releases, '
             'kilnplan_report.audit')
        ) AS pair (earlier, added)
        JOIN pg_class ON oid = earlier::regclass
        CROSS JOIN aclexplode(relacl)
        UNION ALL
        SELECT format('GRANT USAGE ON SCHEMA kilnplan_report TO %1$s; '
                      'GRANT SELECT ON kilnplan_report.audit TO %1$s', grantee::regrole)
        FROM pg_class CROSS JOIN aclexplode(relacl)
        WHERE oid = 'kilnplan.schedule'::regclass AND privilege_type = 'INSERT' AND grantee <> 0
    LOOP
        EXECUTE command;
    END LOOP;
END $$;
