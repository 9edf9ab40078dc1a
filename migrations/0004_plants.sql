-- Format 3: stored plants, and what a chain of re-plans remembers.
--
-- A plant's history only grows, so each index below serves a question about a few of its rows.
-- None but the orders' begins with the plant: with stale statistics, such an index would be chosen
-- for questions that it does not serve.

CREATE TABLE kilnplan.plant (
    plant text COLLATE "C" PRIMARY KEY,
    revision bigint NOT NULL,
    -- Rises with each write and each release. A write names the one that it has read.
    generation bigint NOT NULL,
    -- A protobuf Definition, and the revision that stored it.
    definition bytea NOT NULL,
    definition_revision bigint NOT NULL,
    -- The times of the ERP's newest list, and of its newest complete one.
    list_time timestamptz,
    complete_list_time timestamptz,
    -- The start of the plan in force, for the calls that need no more of it.
    plan_start_time timestamptz,
    -- For a plant that plans by itself: how often it may, when it last did, the generation at which
    -- it last looked, its newest plan, and whether that is still to be released.
    auto_seconds double precision,
    auto_time timestamptz,
    auto_generation bigint NOT NULL DEFAULT 0,
    proposed_id uuid,
    is_release_due boolean NOT NULL DEFAULT false
);

-- One row for each write. `reply` is the protobuf that a retry gets.
CREATE TABLE kilnplan.plant_change (
    plant text COLLATE "C" NOT NULL,
    generation bigint NOT NULL,
    revision bigint NOT NULL,
    change_time timestamptz NOT NULL DEFAULT clock_timestamp(),
    -- PLANT_UPDATED, ORDERS_SYNCED or REPORTS_SUBMITTED.
    kind text NOT NULL,
    changed_by text NOT NULL,
    request_id text COLLATE "C",
    digest bytea,
    reply bytea,
    PRIMARY KEY (plant, generation)
);
CREATE UNIQUE INDEX plant_change_by_request ON kilnplan.plant_change (request_id, plant)
    WHERE request_id IS NOT NULL;

-- `message` is the whole order as protobuf. The rest, here and below, repeats it for queries.
CREATE TABLE kilnplan.plant_order (
    plant text COLLATE "C" NOT NULL,
    order_id text COLLATE "C" NOT NULL,
    -- A plan may have to do something for it.
    is_open boolean NOT NULL,
    state text COLLATE "C" NOT NULL,
    routing_id text NOT NULL,
    quantity double precision NOT NULL,
    due_time timestamptz,
    held_until timestamptz,
    labels jsonb NOT NULL,
    steps jsonb NOT NULL,
    message bytea NOT NULL,
    PRIMARY KEY (order_id, plant)
) WITH (fillfactor = 80);
CREATE INDEX plant_order_by_state ON kilnplan.plant_order (state, plant, order_id);
CREATE INDEX plant_order_open ON kilnplan.plant_order (plant, order_id) WHERE is_open;

-- Each version of each report. A load that was assumed when a plan was released is kept here too,
-- with the kind ASSUMED and no sender, since it is looked for in the same ways.
CREATE TABLE kilnplan.report (
    plant text COLLATE "C" NOT NULL,
    generation bigint NOT NULL,
    position integer NOT NULL,
    report_time timestamptz NOT NULL,
    -- The time that it speaks of, with what it leaves out filled in.
    start_time timestamptz NOT NULL,
    end_time timestamptz NOT NULL,
    -- No later version of its id is known.
    holds boolean NOT NULL,
    kind text COLLATE "C" NOT NULL,
    reported_by text COLLATE "C",
    report_id text COLLATE "C" NOT NULL,
    batch_id text COLLATE "C",
    machine_id text COLLATE "C",
    -- What the sender wrote, in the API's JSON.
    report jsonb,
    message bytea NOT NULL,
    PRIMARY KEY (generation, position, plant)
);
CREATE INDEX report_by_id ON kilnplan.report (report_id, plant);
CREATE INDEX report_of_load ON kilnplan.report (batch_id, plant) WHERE holds AND batch_id IS NOT NULL;
CREATE INDEX report_on_machine ON kilnplan.report (machine_id, plant, start_time)
    WHERE holds AND machine_id IS NOT NULL;
CREATE INDEX report_in_time ON kilnplan.report USING gist (tstzrange(start_time, end_time, '[]'))
    WHERE holds AND kind IN ('LOAD', 'ASSUMED');
CREATE INDEX report_by_end ON kilnplan.report (kind, plant, end_time)
    WHERE holds AND kind IN ('DOWNTIME', 'CONFIRM');

-- The jobs and orders that a report bears on. A key begins with its order's id and a slash.
CREATE TABLE kilnplan.report_job (
    job_key text COLLATE "C" NOT NULL,
    plant text COLLATE "C" NOT NULL,
    generation bigint NOT NULL,
    position integer NOT NULL,
    PRIMARY KEY (job_key, plant, generation, position)
);

-- What a report's batch id may mean: a protobuf GivenBatch for each release that changed the load.
CREATE TABLE kilnplan.released_load (
    batch_id text COLLATE "C" NOT NULL,
    plant text COLLATE "C" NOT NULL,
    generation bigint NOT NULL,
    plan_start_time timestamptz NOT NULL,
    message bytea NOT NULL,
    PRIMARY KEY (batch_id, plant, generation)
);

-- A plan of a stored plant has the revision that it was made from, unless it holds changes of its
-- own and so cannot be released.
ALTER TABLE kilnplan.schedule ADD plant text COLLATE "C", ADD plant_revision bigint;
CREATE INDEX schedule_in_chain ON kilnplan.schedule (chain_id) WHERE chain_id IS NOT NULL;

-- A schedule's parent, and the routes that dropped out between the two, as a protobuf Instance.
-- It outlasts the schedule for as long as any of its chain is left.
CREATE TABLE kilnplan.lineage (
    schedule_id uuid PRIMARY KEY,
    chain_id uuid NOT NULL,
    parent_id uuid NOT NULL,
    -- The schedule's time 0: in seconds since 1970, or with no clock in its chain's numbers.
    origin double precision,
    -- The ids in it, as the keys of objects.
    job_ids jsonb,
    batch_ids jsonb,
    dropped bytea
);
CREATE INDEX lineage_of_chain ON kilnplan.lineage (chain_id);
INSERT INTO kilnplan.lineage (schedule_id, chain_id, parent_id)
SELECT id, chain_id, parent_id FROM kilnplan.schedule WHERE parent_id IS NOT NULL;

ALTER TABLE kilnplan.release ADD request_id text, ADD replaces_id uuid;

-- An abort is a trial until its re-plan, or one that descends from it, is released.
ALTER TABLE kilnplan.actual ADD job_ids jsonb, ADD is_trial boolean NOT NULL DEFAULT false;

CREATE OR REPLACE FUNCTION kilnplan.record_event() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    IF current_setting('kilnplan.restoring', true) = 'on' THEN
        RETURN NULL;
    ELSIF TG_TABLE_NAME = 'release' THEN
        INSERT INTO kilnplan.new_event (schedule_id, kind, plant, time)
        VALUES (NEW.schedule_id, TG_ARGV[0], NEW.plant, NEW.release_time);
    ELSIF TG_TABLE_NAME = 'plant_change' THEN
        INSERT INTO kilnplan.new_event (schedule_id, kind, plant, time)
        VALUES ('00000000-0000-0000-0000-000000000000', NEW.kind, NEW.plant, NEW.change_time);
    ELSE
        INSERT INTO kilnplan.new_event (schedule_id, kind)
        VALUES (coalesce(NEW.id, OLD.id), TG_ARGV[0]);
    END IF;
    RETURN NULL;
END $$;
CREATE TRIGGER changed AFTER INSERT ON kilnplan.plant_change
    FOR EACH ROW EXECUTE FUNCTION kilnplan.record_event();

CREATE OR REPLACE VIEW kilnplan_report.schedules AS
SELECT s.id AS schedule_id, s.name, s.labels, s.state, s.priority, s.submitted_by,
       s.create_time, s.solve_start_time, s.finish_time, s.attempts, s.job_count, s.machine_count,
       f.objective_value, f.lower_bound, f.gap, f.optimal, f.stop_reason,
       f.batch_count, f.unscheduled_count,
       f.weighted_completion, f.weighted_tardiness, f.weighted_late_jobs, f.makespan,
       f.run_time, f.setup_cost, f.setup_time,
       s.error_reason, s.error_message,
       s.parent_id, s.released, f.late_count, f.changed_batches, f.weighted_delay, f.energy_cost,
       s.plant, f.assumed_count, f.overrun_count, f.extra_parts
FROM kilnplan.schedule s
LEFT JOIN kilnplan.solution ON solution.schedule_id = s.id
LEFT JOIN LATERAL jsonb_to_record(solution.figures) AS f (
    objective_value float8, lower_bound float8, gap float8, optimal boolean, stop_reason text,
    batch_count integer, unscheduled_count integer,
    weighted_completion float8, weighted_tardiness float8, weighted_late_jobs float8,
    makespan float8, run_time float8, setup_cost float8, setup_time float8,
    late_count integer, changed_batches float8, weighted_delay float8, energy_cost float8,
    assumed_count integer, overrun_count integer, extra_parts float8
) ON true;

ALTER TABLE kilnplan.batch ADD COLUMN temperature double precision;

CREATE OR REPLACE VIEW kilnplan_report.batches AS
SELECT schedule_id, batch_index, machine_id, family, start_at, end_at, start_time, end_time,
       job_count, load, setup_time, setup_cost,
       coalesce(batch_id, 'batch-' || batch_index) AS batch_id, pinned, energy, energy_cost,
       temperature
FROM kilnplan.batch;

-- Null unless the job ends after its last batch, as it does on a belt.
ALTER TABLE kilnplan.assignment ADD end_at double precision, ADD end_time timestamptz;

CREATE OR REPLACE VIEW kilnplan_report.orders AS
SELECT j.schedule_id, j.create_time, j.order_id, count(*)::integer AS job_count,
       count(a.reason)::integer AS unscheduled_count,
       min(b.start_at) AS start_at,
       CASE WHEN count(a.reason) = 0 THEN max(coalesce(a.end_at, b.end_at)) END AS end_at,
       min(b.start_time) AS start_time,
       CASE WHEN count(a.reason) = 0 THEN max(coalesce(a.end_time, b.end_time)) END AS end_time,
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

-- In format 2 a batch that was planned again after an abort could get the same id. So an actual
-- counts for a plan only if no abort lies between the two.
CREATE OR REPLACE VIEW kilnplan_report.audit AS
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
    FROM (
        SELECT report_time, start_at, end_at, start_time, end_time, aborted, job_ids
        FROM kilnplan.actual own
        WHERE chain_id = coalesce(s.chain_id, s.id) AND batch_id = p.batch_id AND NOT is_trial
          AND (job_ids IS NOT NULL OR NOT EXISTS (
              SELECT FROM kilnplan.actual other
              WHERE (other.chain_id, other.batch_id) = (own.chain_id, own.batch_id) AND other.aborted
                AND NOT other.is_trial
                AND (other.report_time < own.report_time) <> (other.report_time <= s.create_time)))
        UNION ALL
        SELECT report_time, NULL, NULL,
               CASE WHEN report -> 'load' ? 'startTime' THEN start_time END,
               CASE WHEN report -> 'load' ? 'endTime' THEN end_time END,
               (report -> 'load' -> 'aborted')::boolean,
               nullif(jsonb_path_query_array(report, '$.load.parts[*].jobId'), '[]')
        FROM kilnplan.report
        WHERE batch_id = p.batch_id AND plant = r.plant AND holds AND kind = 'LOAD'
          AND NOT (report -> 'load' -> 'notStarted')::boolean
    ) AS said
    -- A job that the last word on the load's contents lacks was taken out of it.
    HAVING coalesce((array_remove(array_agg(job_ids ORDER BY report_time DESC), NULL))[1] ? p.job_id, true)
    UNION ALL SELECT NULL, NULL, NULL, NULL, NULL
    ORDER BY aborted LIMIT 1
) AS a;

CREATE VIEW kilnplan_report.plants AS
SELECT p.plant, p.revision, r.schedule_id, r.release_time, r.released_by, p.proposed_id,
       p.list_time, p.complete_list_time
FROM kilnplan.plant p
LEFT JOIN LATERAL (
    SELECT * FROM kilnplan.release WHERE plant = p.plant ORDER BY number DESC LIMIT 1
) AS r ON true;

CREATE VIEW kilnplan_report.plant_changes AS
SELECT plant, revision, change_time, kind, changed_by FROM kilnplan.plant_change;

CREATE VIEW kilnplan_report.plant_orders AS
SELECT plant, order_id,
       CASE WHEN state IN ('OPEN', 'STARTED') AND held_until > now() THEN 'HELD' ELSE state END AS state,
       routing_id, quantity, due_time, labels
FROM kilnplan.plant_order;

CREATE VIEW kilnplan_report.plant_steps AS
SELECT o.plant, o.order_id, s.step_id, s.job_id, s.rework_id, s.quantity, s.done, s.running, s.scrapped
FROM kilnplan.plant_order o
CROSS JOIN jsonb_to_recordset(o.steps) AS s (
    step_id text, job_id text, rework_id text, quantity float8, done float8, running float8,
    scrapped float8);

CREATE VIEW kilnplan_report.reports AS
SELECT r.plant, r.report_id, r.reported_by, r.report_time, c.change_time AS receive_time,
       NOT r.holds AS superseded, r.kind, r.batch_id, r.machine_id, r.start_time,
       nullif(r.end_time, 'infinity') AS end_time, r.report
FROM kilnplan.report r JOIN kilnplan.plant_change c USING (plant, generation);

-- The replies of ListAccounts, for the late orders, and of ListBottlenecks, as a list of the two.
ALTER TABLE kilnplan.solution ADD analysis jsonb;

CREATE VIEW kilnplan_report.accounts AS
SELECT schedule_id, account ->> 'orderId' AS order_id, -(account ->> 'slack')::float8 AS lateness,
       own.number::integer - 1 AS share_index, replace(share ->> 'kind', 'SHARE_KIND_', '') AS kind,
       (share ->> 'time')::float8 AS time, share ->> 'jobId' AS job_id,
       (share ->> 'batchIndex')::integer AS batch_index, share ->> 'machineId' AS machine_id,
       nullif(share ->> 'resourceId', '') AS resource_id, share ->> 'message' AS message
FROM kilnplan.solution
CROSS JOIN jsonb_array_elements(analysis -> 0 -> 'accounts') AS account
CROSS JOIN jsonb_array_elements(account -> 'shares') WITH ORDINALITY AS own (share, number);

CREATE VIEW kilnplan_report.bottlenecks AS
SELECT schedule_id, own.rank::integer, replace(subject ->> 'kind', 'BOTTLENECK_KIND_', '') AS kind,
       subject ->> 'id' AS id, (period ->> 'day')::date AS day, nullif(period ->> 'shift', '') AS shift,
       f."openTime" AS open_time, f."runningTime" AS running_time, f."setupTime" AS setup_time,
       f."batchCount" AS batch_count, f.fill, f."waitedTime" AS waited_time, f.lateness,
       f."closedLateness" AS closed_lateness
FROM kilnplan.solution
CROSS JOIN jsonb_array_elements(analysis -> 1 -> 'bottlenecks') WITH ORDINALITY AS own (subject, rank)
CROSS JOIN jsonb_array_elements(jsonb_build_object('figures', subject -> 'total') || (subject -> 'periods')) AS period
CROSS JOIN jsonb_to_record(period -> 'figures') AS f (
    "openTime" float8, "runningTime" float8, "setupTime" float8, "batchCount" integer, fill float8,
    "waitedTime" float8, lateness float8, "closedLateness" float8);

-- Roles get on the new tables and views what they have on the old ones.
DO $$
DECLARE
    command text;
BEGIN
    FOR command IN
        SELECT format('GRANT %s ON %s TO %s', privilege_type, added,
                      CASE grantee WHEN 0 THEN 'PUBLIC' ELSE grantee::regrole::text END)
        FROM (VALUES
            ('kilnplan.schedule',
             'kilnplan.plant, kilnplan.plant_change, kilnplan.plant_order, kilnplan.report, '
             'kilnplan.report_job, kilnplan.released_load, kilnplan.lineage, kilnplan.actual'),
            ('kilnplan_report.assignments',
             'kilnplan_report.plants, kilnplan_report.plant_changes, kilnplan_report.plant_orders, '
             'kilnplan_report.plant_steps, kilnplan_report.reports, kilnplan_report.accounts, '
             'kilnplan_report.bottlenecks')
        ) AS pair (earlier, added)
        JOIN pg_class ON oid = earlier::regclass
        CROSS JOIN aclexplode(relacl)
    LOOP
        EXECUTE command;
    END LOOP;
END $$;
