SET statement_timeout = 0;
SET lock_timeout = 0;
SET idle_in_transaction_session_timeout = 0;
SET client_encoding = 'UTF8';
SET standard_conforming_strings = on;
SELECT pg_catalog.set_config('search_path', '', false);
SET check_function_bodies = false;
SET xmloption = content;
SET client_min_messages = warning;
SET row_security = off;
CREATE SCHEMA kilnplan;
CREATE SCHEMA kilnplan_report;
CREATE FUNCTION kilnplan.advance_generation() RETURNS void
    LANGUAGE plpgsql
    SET lock_timeout TO '25ms'
    AS $$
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
CREATE FUNCTION kilnplan.current_generation() RETURNS bigint
    LANGUAGE plpgsql STABLE
    AS $$
BEGIN
    RETURN (SELECT number FROM kilnplan.generation);
END $$;
SET default_tablespace = '';
SET default_table_access_method = heap;
CREATE TABLE kilnplan.schedule (
    id uuid NOT NULL,
    create_time timestamp with time zone NOT NULL,
    solve_start_time timestamp with time zone,
    finish_time timestamp with time zone,
    lease_end timestamp with time zone,
    claim bigint DEFAULT 0 NOT NULL,
    revision bigint DEFAULT 0 NOT NULL,
    attempts integer DEFAULT 0 NOT NULL,
    priority integer NOT NULL,
    format_version integer NOT NULL,
    job_count integer NOT NULL,
    machine_count integer NOT NULL,
    is_quick boolean DEFAULT false NOT NULL,
    cancel_requested boolean DEFAULT false NOT NULL,
    state text DEFAULT 'PENDING'::text NOT NULL COLLATE pg_catalog."C",
    name text NOT NULL,
    labels jsonb NOT NULL,
    warnings jsonb NOT NULL,
    submitted_by text NOT NULL,
    progress bytea,
    summary bytea,
    error_reason text,
    error_message text,
    parent_id uuid,
    chain_id uuid,
    time_offset double precision DEFAULT 0 NOT NULL,
    released boolean DEFAULT false NOT NULL,
    running_limit integer,
    best_plan bytea,
    seconds_used double precision DEFAULT 0 NOT NULL,
    generation bigint DEFAULT kilnplan.current_generation() NOT NULL
)
WITH (fillfactor='90', autovacuum_vacuum_scale_factor='0.01', autovacuum_vacuum_threshold='5000');
CREATE FUNCTION kilnplan.has_state(s kilnplan.schedule, wanted text) RETURNS boolean
    LANGUAGE sql STABLE
    AS $$
    SELECT lower(s.state) = wanted
       AND CASE WHEN s.finish_time IS NULL THEN s.generation ELSE 0 END
           = CASE WHEN wanted IN ('pending', 'running') THEN kilnplan.current_generation() ELSE 0 END
$$;
CREATE FUNCTION kilnplan.order_events() RETURNS bigint
    LANGUAGE plpgsql
    AS $$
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
CREATE FUNCTION kilnplan.record_event() RETURNS trigger
    LANGUAGE plpgsql
    AS $$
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
CREATE FUNCTION kilnplan.running_count(token text) RETURNS bigint
    LANGUAGE plpgsql
    AS $$
BEGIN
    IF NOT pg_try_advisory_xact_lock(hashtext('kilnplan.token'), hashtext(token)) THEN
        RETURN NULL;
    END IF;
    RETURN (SELECT count(*) FROM kilnplan.schedule s
            WHERE kilnplan.has_state(s, 'running') AND submitted_by = token);
END $$;
CREATE TABLE kilnplan.actual (
    schedule_id uuid NOT NULL,
    chain_id uuid NOT NULL,
    report_time timestamp with time zone NOT NULL,
    start_at double precision,
    end_at double precision,
    start_time timestamp with time zone,
    end_time timestamp with time zone,
    "position" integer NOT NULL,
    aborted boolean NOT NULL,
    batch_id text NOT NULL COLLATE pg_catalog."C"
);
CREATE TABLE kilnplan.assignment (
    schedule_id uuid NOT NULL,
    "position" integer NOT NULL,
    batch_index integer,
    lateness double precision,
    reason text,
    message text,
    part_batches integer[],
    part_quantities double precision[]
);
CREATE TABLE kilnplan.batch (
    schedule_id uuid NOT NULL,
    start_at double precision NOT NULL,
    end_at double precision NOT NULL,
    start_time timestamp with time zone,
    end_time timestamp with time zone,
    load double precision NOT NULL,
    setup_time double precision NOT NULL,
    setup_cost double precision NOT NULL,
    batch_index integer NOT NULL,
    job_count integer NOT NULL,
    machine_id text NOT NULL COLLATE pg_catalog."C",
    family text NOT NULL,
    batch_id text COLLATE pg_catalog."C",
    pinned boolean DEFAULT false NOT NULL,
    energy double precision DEFAULT 0 NOT NULL,
    energy_cost double precision DEFAULT 0 NOT NULL
);
CREATE TABLE kilnplan.event (
    "position" bigint NOT NULL,
    schedule_id uuid NOT NULL,
    "time" timestamp with time zone NOT NULL,
    kind text NOT NULL,
    plant text NOT NULL
);
CREATE TABLE kilnplan.generation (
    number bigint NOT NULL
);
CREATE TABLE kilnplan.job (
    schedule_id uuid NOT NULL,
    create_time timestamp with time zone NOT NULL,
    "position" integer NOT NULL,
    job_id text NOT NULL COLLATE pg_catalog."C",
    order_id text COLLATE pg_catalog."C",
    quantity double precision
);
CREATE TABLE kilnplan.migration (
    version bigint NOT NULL,
    description text NOT NULL,
    installed_on timestamp with time zone DEFAULT now() NOT NULL,
    success boolean NOT NULL,
    checksum bytea NOT NULL,
    execution_time bigint NOT NULL
);
CREATE TABLE kilnplan.new_event (
    serial bigint NOT NULL,
    schedule_id uuid NOT NULL,
    "time" timestamp with time zone DEFAULT clock_timestamp() NOT NULL,
    kind text NOT NULL,
    plant text DEFAULT ''::text NOT NULL,
    generation bigint DEFAULT kilnplan.current_generation() NOT NULL
);
ALTER TABLE kilnplan.new_event ALTER COLUMN serial ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME kilnplan.new_event_serial_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);
CREATE TABLE kilnplan.release (
    plant text NOT NULL COLLATE pg_catalog."C",
    number bigint NOT NULL,
    schedule_id uuid NOT NULL,
    chain_id uuid NOT NULL,
    release_time timestamp with time zone NOT NULL,
    released_by text NOT NULL
);
CREATE TABLE kilnplan.solution (
    schedule_id uuid NOT NULL,
    figures jsonb NOT NULL,
    message bytea NOT NULL
);
CREATE TABLE kilnplan.submission (
    schedule_id uuid NOT NULL,
    request_id text COLLATE pg_catalog."C",
    digest bytea,
    instance bytea NOT NULL,
    options bytea
);
CREATE TABLE kilnplan.tag (
    schedule_id uuid NOT NULL,
    create_time timestamp with time zone NOT NULL,
    tag text NOT NULL COLLATE pg_catalog."C"
);
CREATE VIEW kilnplan_report.batches AS
 SELECT batch.schedule_id,
    batch.batch_index,
    batch.machine_id,
    batch.family,
    batch.start_at,
    batch.end_at,
    batch.start_time,
    batch.end_time,
    batch.job_count,
    batch.load,
    batch.setup_time,
    batch.setup_cost,
    COALESCE(batch.batch_id, ('batch-'::text || batch.batch_index)) AS batch_id,
    batch.pinned,
    batch.energy,
    batch.energy_cost
   FROM kilnplan.batch;
CREATE VIEW kilnplan_report.assignments AS
 SELECT j.schedule_id,
    j.job_id,
    b.machine_id,
    a.batch_index,
    b.family,
    b.start_at,
    b.end_at,
    b.start_time,
    b.end_time,
    a.lateness,
    a.reason,
    a.message,
    j.create_time,
    j.order_id,
    COALESCE(j.quantity, (1)::double precision) AS quantity,
    b.batch_id
   FROM ((kilnplan.job j
     JOIN kilnplan.assignment a ON (((a.schedule_id = j.schedule_id) AND (a."position" = j."position"))))
     LEFT JOIN kilnplan_report.batches b ON (((b.schedule_id = a.schedule_id) AND (b.batch_index = a.batch_index))));
CREATE VIEW kilnplan_report.parts AS
 SELECT j.schedule_id,
    j.create_time,
    j.job_id,
    j.order_id,
    j."position" AS job_index,
    ((p.number)::integer - 1) AS part_index,
    p.quantity,
    b.batch_index,
    b.batch_id,
    b.machine_id,
    b.family,
    b.start_at,
    b.end_at,
    b.start_time,
    b.end_time,
    b.pinned
   FROM (((kilnplan.job j
     JOIN kilnplan.assignment a ON (((a.schedule_id = j.schedule_id) AND (a."position" = j."position"))))
     CROSS JOIN LATERAL UNNEST(COALESCE(a.part_batches, ARRAY[a.batch_index]), COALESCE(a.part_quantities, ARRAY[COALESCE(j.quantity, (1)::double precision)])) WITH ORDINALITY p(batch_index, quantity, number))
     JOIN kilnplan_report.batches b ON (((b.schedule_id = a.schedule_id) AND (b.batch_index = p.batch_index))));
CREATE VIEW kilnplan_report.releases AS
 SELECT r.plant,
    r.schedule_id,
    r.release_time,
    r.released_by,
    ( SELECT release.release_time
           FROM kilnplan.release
          WHERE ((release.plant = r.plant) AND (release.number = (r.number + 1)))) AS replace_time
   FROM kilnplan.release r;
CREATE VIEW kilnplan_report.audit AS
 SELECT r.plant,
    r.schedule_id,
    r.release_time,
    r.replace_time,
    r.released_by,
    p.job_id,
    p.order_id,
    p.job_index,
    p.part_index,
    p.quantity,
    p.batch_index,
    p.batch_id,
    p.machine_id,
    p.family,
    p.start_at,
    p.end_at,
    p.start_time,
    p.end_time,
    (a.start_at - s.time_offset) AS actual_start_at,
    (a.end_at - s.time_offset) AS actual_end_at,
    a.start_time AS actual_start_time,
    a.end_time AS actual_end_time,
    a.aborted
   FROM (((kilnplan_report.parts p
     JOIN kilnplan_report.releases r USING (schedule_id))
     JOIN kilnplan.schedule s ON ((s.id = r.schedule_id)))
     CROSS JOIN LATERAL ( SELECT (array_remove(array_agg(own.start_at ORDER BY own.report_time DESC), NULL::double precision))[1] AS start_at,
            (array_remove(array_agg(own.end_at ORDER BY own.report_time DESC), NULL::double precision))[1] AS end_at,
            (array_remove(array_agg(own.start_time ORDER BY own.report_time DESC), NULL::timestamp with time zone))[1] AS start_time,
            (array_remove(array_agg(own.end_time ORDER BY own.report_time DESC), NULL::timestamp with time zone))[1] AS end_time,
            bool_or(own.aborted) AS aborted
           FROM kilnplan.actual own
          WHERE ((own.chain_id = COALESCE(s.chain_id, s.id)) AND (own.batch_id = p.batch_id) AND (NOT (EXISTS ( SELECT
                   FROM kilnplan.actual other
                  WHERE (((other.chain_id = own.chain_id) AND (other.batch_id = own.batch_id)) AND other.aborted AND ((other.report_time < own.report_time) <> (other.report_time <= s.create_time)))))))) a);
CREATE VIEW kilnplan_report.orders AS
 SELECT j.schedule_id,
    j.create_time,
    j.order_id,
    (count(*))::integer AS job_count,
    (count(a.reason))::integer AS unscheduled_count,
    min(b.start_at) AS start_at,
        CASE
            WHEN (count(a.reason) = 0) THEN max(b.end_at)
            ELSE NULL::double precision
        END AS end_at,
    min(b.start_time) AS start_time,
        CASE
            WHEN (count(a.reason) = 0) THEN max(b.end_time)
            ELSE NULL::timestamp with time zone
        END AS end_time,
        CASE
            WHEN (count(a.reason) = 0) THEN max(a.lateness)
            ELSE NULL::double precision
        END AS lateness
   FROM ((kilnplan.job j
     JOIN kilnplan.assignment a ON (((a.schedule_id = j.schedule_id) AND (a."position" = j."position"))))
     CROSS JOIN LATERAL ( SELECT min(batch.start_at) AS start_at,
            max(batch.end_at) AS end_at,
            min(batch.start_time) AS start_time,
            max(batch.end_time) AS end_time
           FROM kilnplan.batch
          WHERE ((batch.schedule_id = a.schedule_id) AND (batch.batch_index = ANY (COALESCE(a.part_batches, ARRAY[a.batch_index]))))) b)
  WHERE (j.order_id IS NOT NULL)
  GROUP BY j.order_id, j.schedule_id, j.create_time;
CREATE VIEW kilnplan_report.schedules AS
 SELECT s.id AS schedule_id,
    s.name,
    s.labels,
    s.state,
    s.priority,
    s.submitted_by,
    s.create_time,
    s.solve_start_time,
    s.finish_time,
    s.attempts,
    s.job_count,
    s.machine_count,
    f.objective_value,
    f.lower_bound,
    f.gap,
    f.optimal,
    f.stop_reason,
    f.batch_count,
    f.unscheduled_count,
    f.weighted_completion,
    f.weighted_tardiness,
    f.weighted_late_jobs,
    f.makespan,
    f.run_time,
    f.setup_cost,
    f.setup_time,
    s.error_reason,
    s.error_message,
    s.parent_id,
    s.released,
    f.late_count,
    f.changed_batches,
    f.weighted_delay,
    f.energy_cost
   FROM ((kilnplan.schedule s
     LEFT JOIN kilnplan.solution ON ((solution.schedule_id = s.id)))
     LEFT JOIN LATERAL jsonb_to_record(solution.figures) f(objective_value double precision, lower_bound double precision, gap double precision, optimal boolean, stop_reason text, batch_count integer, unscheduled_count integer, weighted_completion double precision, weighted_tardiness double precision, weighted_late_jobs double precision, makespan double precision, run_time double precision, setup_cost double precision, setup_time double precision, late_count integer, changed_batches double precision, weighted_delay double precision, energy_cost double precision) ON (true));
INSERT INTO kilnplan.actual VALUES ('01a2c412-d1ba-70b6-916e-0068e072cd60', '01a2c412-d106-7073-88b3-ffb4fba72b4d', '2026-12-29 23:11:37.410008+00', NULL, NULL, NULL, '2027-01-04 09:30:00+00', 0, false, 'Lb45e7a4acf');
INSERT INTO kilnplan.assignment VALUES ('01a2c412-d106-7073-88b3-ffb4fba72b4d', 0, 1, NULL, NULL, NULL, '{0,1}', '{10,5}');
INSERT INTO kilnplan.assignment VALUES ('01a2c412-d106-7073-88b3-ffb4fba72b4d', 1, 3, -1, NULL, NULL, NULL, NULL);
INSERT INTO kilnplan.assignment VALUES ('01a2c412-d106-7073-88b3-ffb4fba72b4d', 2, 2, NULL, NULL, NULL, NULL, NULL);
INSERT INTO kilnplan.assignment VALUES ('01a2c412-d1ba-70b6-916e-0068e072cd60', 0, 1, NULL, NULL, NULL, '{0,1}', '{10,5}');
INSERT INTO kilnplan.assignment VALUES ('01a2c412-d1ba-70b6-916e-0068e072cd60', 1, 3, -0.5, NULL, NULL, NULL, NULL);
INSERT INTO kilnplan.assignment VALUES ('01a2c412-d1ba-70b6-916e-0068e072cd60', 2, 2, NULL, NULL, NULL, NULL, NULL);
INSERT INTO kilnplan.batch VALUES ('01a2c412-d106-7073-88b3-ffb4fba72b4d', 0, 3, '2027-01-04 06:00:00+00', '2027-01-04 09:00:00+00', 10, 0, 0, 0, 1, 'SQ1', 'x', 'Lb45e7a4acf', false, 0, 0);
INSERT INTO kilnplan.batch VALUES ('01a2c412-d106-7073-88b3-ffb4fba72b4d', 3, 6, '2027-01-04 09:00:00+00', '2027-01-04 12:00:00+00', 5, 0, 0, 1, 1, 'SQ1', 'x', 'Lb45e7a4acf-2', false, 0, 0);
INSERT INTO kilnplan.batch VALUES ('01a2c412-d106-7073-88b3-ffb4fba72b4d', 6, 10, '2027-01-04 12:00:00+00', '2027-01-04 16:00:00+00', 8, 0, 0, 2, 1, 'SQ1', 'z', 'L5e7e0f77e5', false, 0, 0);
INSERT INTO kilnplan.batch VALUES ('01a2c412-d106-7073-88b3-ffb4fba72b4d', 6, 8, '2027-01-04 12:00:00+00', '2027-01-04 14:00:00+00', 7.5, 0, 0, 3, 1, 'T1', 'y', 'Lc34ccf376e', false, 0, 0);
INSERT INTO kilnplan.batch VALUES ('01a2c412-d1ba-70b6-916e-0068e072cd60', -4, -0.5, '2027-01-04 06:00:00+00', '2027-01-04 09:30:00+00', 10, 0, 0, 0, 1, 'SQ1', 'x', 'Lb45e7a4acf', true, 0, 0);
INSERT INTO kilnplan.batch VALUES ('01a2c412-d1ba-70b6-916e-0068e072cd60', -0.5, 2.5, '2027-01-04 09:30:00+00', '2027-01-04 12:30:00+00', 5, 0, 0, 1, 1, 'SQ1', 'x', 'Lb45e7a4acf-2', true, 0, 0);
INSERT INTO kilnplan.batch VALUES ('01a2c412-d1ba-70b6-916e-0068e072cd60', 2.5, 6.5, '2027-01-04 12:30:00+00', '2027-01-04 16:30:00+00', 8, 0, 0, 2, 1, 'SQ1', 'z', 'L5e7e0f77e5', false, 0, 0);
INSERT INTO kilnplan.batch VALUES ('01a2c412-d1ba-70b6-916e-0068e072cd60', 2.5, 4.5, '2027-01-04 12:30:00+00', '2027-01-04 14:30:00+00', 7.5, 0, 0, 3, 1, 'T1', 'y', 'Lc34ccf376e', false, 0, 0);
INSERT INTO kilnplan.event VALUES (1, '01a2c412-d106-7073-88b3-ffb4fba72b4d', '2026-12-29 23:11:37.22866+00', 'SUBMITTED', '');
INSERT INTO kilnplan.event VALUES (2, '01a2c412-d106-7073-88b3-ffb4fba72b4d', '2026-12-29 23:11:37.311707+00', 'FINISHED', '');
INSERT INTO kilnplan.event VALUES (3, '01a2c412-d106-7073-88b3-ffb4fba72b4d', '2026-12-29 23:11:37.351387+00', 'RELEASED', 'hall 1');
INSERT INTO kilnplan.event VALUES (4, '01a2c412-d1ba-70b6-916e-0068e072cd60', '2026-12-29 23:11:37.412279+00', 'SUBMITTED', '');
INSERT INTO kilnplan.event VALUES (5, '01a2c412-d1ba-70b6-916e-0068e072cd60', '2026-12-29 23:11:37.459656+00', 'FINISHED', '');
INSERT INTO kilnplan.event VALUES (6, '01a2c412-d1ba-70b6-916e-0068e072cd60', '2026-12-29 23:11:37.499377+00', 'RELEASED', 'hall 1');
INSERT INTO kilnplan.event VALUES (7, '01a2c412-d310-70f3-806f-072e1b3d9565', '2026-12-29 23:11:37.751939+00', 'SUBMITTED', '');
INSERT INTO kilnplan.generation VALUES (0);
INSERT INTO kilnplan.job VALUES ('01a2c412-d106-7073-88b3-ffb4fba72b4d', '2026-12-29 23:11:37.225996+00', 0, 'A/harden', 'A', 15);
INSERT INTO kilnplan.job VALUES ('01a2c412-d106-7073-88b3-ffb4fba72b4d', '2026-12-29 23:11:37.225996+00', 1, 'A/temper', 'A', 15);
INSERT INTO kilnplan.job VALUES ('01a2c412-d106-7073-88b3-ffb4fba72b4d', '2026-12-29 23:11:37.225996+00', 2, 'B', NULL, NULL);
INSERT INTO kilnplan.job VALUES ('01a2c412-d1ba-70b6-916e-0068e072cd60', '2026-12-29 23:11:37.410008+00', 0, 'A/harden', 'A', 15);
INSERT INTO kilnplan.job VALUES ('01a2c412-d1ba-70b6-916e-0068e072cd60', '2026-12-29 23:11:37.410008+00', 1, 'A/temper', 'A', 15);
INSERT INTO kilnplan.job VALUES ('01a2c412-d1ba-70b6-916e-0068e072cd60', '2026-12-29 23:11:37.410008+00', 2, 'B', NULL, NULL);
INSERT INTO kilnplan.job VALUES ('01a2c412-d310-70f3-806f-072e1b3d9565', '2026-12-29 23:11:37.749991+00', 0, 'A/harden', 'A', 15);
INSERT INTO kilnplan.job VALUES ('01a2c412-d310-70f3-806f-072e1b3d9565', '2026-12-29 23:11:37.749991+00', 1, 'A/temper', 'A', 15);
INSERT INTO kilnplan.job VALUES ('01a2c412-d310-70f3-806f-072e1b3d9565', '2026-12-29 23:11:37.749991+00', 2, 'B', NULL, NULL);
INSERT INTO kilnplan.migration VALUES (1, 'schedules', '2026-12-29 23:11:36.770163+00', true, '\x0f61d7a03cc7fb2ef2e45a57d58d5cb0763a184d5a3226f3ce5d898149a11900cc3b73b38f56313467eb9b902f3f4dde', 92035428);
INSERT INTO kilnplan.migration VALUES (2, 'whole shop', '2026-12-29 23:11:36.770163+00', true, '\x2b22f626684938cd8dde399b93c9855849ea7ba084cba4d8eae770bf5b17d93cb5269d06f46cbc610111811883fa9ccc', 84429086);
INSERT INTO kilnplan.migration VALUES (3, 'generations', '2026-12-29 23:11:36.770163+00', true, '\x4fc91d8053f5164022d9c89af605f4da218e24108e66f2485a07165a21eb97c919998e6e2294b93829e946abf026ee55', 35485229);
INSERT INTO kilnplan.release VALUES ('hall 1', 1, '01a2c412-d106-7073-88b3-ffb4fba72b4d', '01a2c412-d106-7073-88b3-ffb4fba72b4d', '2026-12-29 23:11:37.351387+00', '');
INSERT INTO kilnplan.release VALUES ('hall 1', 2, '01a2c412-d1ba-70b6-916e-0068e072cd60', '01a2c412-d106-7073-88b3-ffb4fba72b4d', '2026-12-29 23:11:37.499377+00', '');
INSERT INTO kilnplan.schedule VALUES ('01a2c412-d106-7073-88b3-ffb4fba72b4d', '2026-12-29 23:11:37.225996+00', '2026-12-29 23:11:37.270836+00', '2026-12-29 23:11:37.303081+00', NULL, 1, 3, 1, 0, 2, 3, 2, false, false, 'SUCCEEDED', 'Härterei', '{}', '[]', '', NULL, '\x09000000000000224011000000000000224020012801325a0900000000000022401100000000000000001900000000000000002100000000000024402900000000000028403100000000000000003900000000000000004100000000000000004900000000000000005100000000000000003804', NULL, NULL, NULL, NULL, 0, true, NULL, NULL, 0, 0);
INSERT INTO kilnplan.schedule VALUES ('01a2c412-d1ba-70b6-916e-0068e072cd60', '2026-12-29 23:11:37.410008+00', '2026-12-29 23:11:37.429867+00', '2026-12-29 23:11:37.45643+00', NULL, 1, 3, 1, 0, 2, 3, 2, false, false, 'SUCCEEDED', 'Härterei', '{}', '[]', '', NULL, '\x095b643bdf4fad1440115b643bdf4fad144020012801325a099a99999999991440110000000000000000190000000000000000210000000000001a40290000000000002240310000000000000000390000000000000000410000000000000000499a9999999999e13f5100000000000000003804', NULL, NULL, '01a2c412-d106-7073-88b3-ffb4fba72b4d', '01a2c412-d106-7073-88b3-ffb4fba72b4d', 4, true, NULL, NULL, 0, 0);
INSERT INTO kilnplan.schedule VALUES ('01a2c412-d310-70f3-806f-072e1b3d9565', '2026-12-29 23:11:37.749991+00', NULL, NULL, NULL, 0, 0, 0, 0, 2, 3, 2, false, false, 'PENDING', 'Härterei', '{}', '[]', '', NULL, NULL, NULL, NULL, '01a2c412-d1ba-70b6-916e-0068e072cd60', '01a2c412-d106-7073-88b3-ffb4fba72b4d', 5, false, NULL, NULL, 0, 0);
INSERT INTO kilnplan.solution VALUES ('01a2c412-d106-7073-88b3-ffb4fba72b4d', '{"gap": 0.0, "optimal": true, "makespan": 10.0, "run_time": 12.0, "late_count": 0, "setup_cost": 0.0, "setup_time": 0.0, "batch_count": 4, "energy_cost": 0.0, "lower_bound": 9.0, "stop_reason": "OPTIMAL", "weighted_delay": 0.0, "changed_batches": 0.0, "objective_value": 9.0, "unscheduled_count": 0, "weighted_late_jobs": 0.0, "weighted_tardiness": 0.0, "weighted_completion": 9.0}', '\x09000000000000224011000000000000224020012801325a09000000000000224011000000000000000019000000000000000021000000000000244029000000000000284031000000000000000039000000000000000041000000000000000049000000000000000051000000000000000038044a4b12035351312100000000000008402a08412f68617264656e320608e0eaecd9063a060890bfedd906420178490000000000002440620b4c623435653761346163666a0800000000000024404a58080112035351311900000000000008402100000000000018402a08412f68617264656e32060890bfedd9063a0608c093eed906420178490000000000001440620d4c623435653761346163662d326a0800000000000014404a45080212035351311900000000000018402100000000000024402a0142320608c093eed9063a06088084efd90642017a490000000000002040620b4c356537653066373765354a4b0803120254311900000000000018402100000000000020402a08412f74656d706572320608c093eed9063a0608e0cbeed906420179490000000000001e40620b4c633334636366333736655a190a03535131100319000000000000244029888888888888e83f5a180a025431100119000000000000004029000000000000e83f');
INSERT INTO kilnplan.solution VALUES ('01a2c412-d1ba-70b6-916e-0068e072cd60', '{"gap": 0.0, "optimal": true, "makespan": 6.5, "run_time": 9.0, "late_count": 0, "setup_cost": 0.0, "setup_time": 0.0, "batch_count": 4, "energy_cost": 0.0, "lower_bound": 5.169250000000001, "stop_reason": "OPTIMAL", "weighted_delay": 0.55, "changed_batches": 0.0, "objective_value": 5.169250000000001, "unscheduled_count": 0, "weighted_late_jobs": 0.0, "weighted_tardiness": 0.0, "weighted_completion": 5.15}', '\x095b643bdf4fad1440115b643bdf4fad144020012801325a099a99999999991440110000000000000000190000000000000000210000000000001a40290000000000002240310000000000000000390000000000000000410000000000000000499a9999999999e13f51000000000000000038044a5612035351311900000000000010c021000000000000e0bf2a08412f68617264656e320608e0eaecd9063a060898cdedd906420178490000000000002440620b4c623435653761346163666a08000000000000244070014a5a0801120353513119000000000000e0bf2100000000000004402a08412f68617264656e32060898cdedd9063a0608c8a1eed906420178490000000000001440620d4c623435653761346163662d326a08000000000000144070014a4508021203535131190000000000000440210000000000001a402a0142320608c8a1eed9063a06088892efd90642017a490000000000002040620b4c356537653066373765354a4b0803120254311900000000000004402100000000000012402a08412f74656d706572320608c8a1eed9063a0608e8d9eed906420179490000000000001e40620b4c633334636366333736655a190a03535131100319000000000000254029888888888888e83f5a180a025431100119000000000000004029000000000000e83f');
INSERT INTO kilnplan.submission VALUES ('01a2c412-d106-7073-88b3-ffb4fba72b4d', 'week-1', '\x8ae6aa0b7a770ad201f3a7b337b07ed85900a06ce9f02f5dce037d2ac4e99430', '\x0a0948c3a47274657265691803220608e0eaecd9062a280a035351311900000000000024407a04637265778a01110a0474616e6b100319000000000000e03f2a0d0a02543119000000000000244032460a08412f68617264656e19000000000000000021000000000000f03f2a0178710000000000002e4079000000000000144092010e0a03535131110000000000000840a201014132520a08412f74656d70657221000000000000e03f2a0179390000000000002240710000000000002e4092010d0a0254311100000000000000409a01130a08412f68617264656e190000000000001040a201014132290a0142199a9999999999b93f2100000000000020402a017a92010e0a035351311100000000000010404a0d4575726f70652f4265726c696e52160a0463726577120e120530363a30301a0532323a30305a060a0474616e6b', NULL);
INSERT INTO kilnplan.submission VALUES ('01a2c412-d1ba-70b6-916e-0068e072cd60', 'hour-4', '\xd12a4543df937630ba1c8e72607b801af3d5da301e08f98bf9f5f48edf701b15', '\x0a0948c3a47274657265691803220608a0dbedd9062a2b0a035351311900000000000024403a01787a04637265778a01110a0474616e6b100319000000000000e03f2a180a025431190000000000002440320911000000000000f03f32460a08412f68617264656e19000000000000000021000000000000f03f2a0178710000000000002e4079000000000000144092010e0a03535131110000000000000840a201014132520a08412f74656d70657221000000000000e03f2a0179390000000000001440710000000000002e4092010d0a0254311100000000000000409a01130a08412f68617264656e190000000000001040a201014132290a0142199a9999999999b93f2100000000000020402a017a92010e0a03535131110000000000001040421b09000000000000f03f4152b81e85eb51d83f49ec51b81e85eba13f4a0d4575726f70652f4265726c696e52160a0463726577120e120530363a30301a0532323a30305a060a0474616e6b623b0a035351311100000000000010c019000000000000e0bf3201783a08412f68617264656e420800000000000024404a0b4c62343565376134616366623d0a0353513111000000000000e0bf1900000000000004403201783a08412f68617264656e420800000000000014404a0d4c623435653761346163662d326a300a0254311100000000000000401900000000000010403201793a08412f74656d7065724a0b4c633334636366333736656a2a0a0353513111000000000000004019000000000000184032017a3a01424a0b4c35653765306637376535800101', NULL);
INSERT INTO kilnplan.submission VALUES ('01a2c412-d310-70f3-806f-072e1b3d9565', NULL, NULL, '\x0a0948c3a47274657265691803220608b0f7edd9062a2b0a035351311900000000000024403a01787a04637265778a01110a0474616e6b100319000000000000e03f2a0d0a02543119000000000000244032460a08412f68617264656e19000000000000000021000000000000f03f2a0178710000000000002e4079000000000000144092010e0a03535131110000000000000840a201014132520a08412f74656d70657221000000000000e03f2a0179390000000000001040710000000000002e4092010d0a0254311100000000000000409a01130a08412f68617264656e190000000000001040a201014132290a0142199a9999999999b93f2100000000000020402a017a92010e0a03535131110000000000001040421b09000000000000f03f41c3f5285c8fc2d53f495839b4c876be9f3f4a0d4575726f70652f4265726c696e52160a0463726577120e120530363a30301a0532323a30305a060a0474616e6b623b0a035351311100000000000014c019000000000000f8bf3201783a08412f68617264656e420800000000000024404a0b4c62343565376134616366623d0a0353513111000000000000f8bf19000000000000f83f3201783a08412f68617264656e420800000000000014404a0d4c623435653761346163662d326a300a02543111000000000000f83f190000000000000c403201793a08412f74656d7065724a0b4c633334636366333736656a2a0a0353513111000000000000f83f19000000000000164032017a3a01424a0b4c35653765306637376535800101', NULL);
INSERT INTO kilnplan.tag VALUES ('01a2c412-d106-7073-88b3-ffb4fba72b4d', '2026-12-29 23:11:37.225996+00', 'name:Härterei');
INSERT INTO kilnplan.tag VALUES ('01a2c412-d106-7073-88b3-ffb4fba72b4d', '2026-12-29 23:11:37.225996+00', 'machine:SQ1');
INSERT INTO kilnplan.tag VALUES ('01a2c412-d106-7073-88b3-ffb4fba72b4d', '2026-12-29 23:11:37.225996+00', 'machine:T1');
INSERT INTO kilnplan.tag VALUES ('01a2c412-d106-7073-88b3-ffb4fba72b4d', '2026-12-29 23:11:37.225996+00', 'order:A');
INSERT INTO kilnplan.tag VALUES ('01a2c412-d1ba-70b6-916e-0068e072cd60', '2026-12-29 23:11:37.410008+00', 'name:Härterei');
INSERT INTO kilnplan.tag VALUES ('01a2c412-d1ba-70b6-916e-0068e072cd60', '2026-12-29 23:11:37.410008+00', 'parent:01a2c412-d106-7073-88b3-ffb4fba72b4d');
INSERT INTO kilnplan.tag VALUES ('01a2c412-d1ba-70b6-916e-0068e072cd60', '2026-12-29 23:11:37.410008+00', 'machine:SQ1');
INSERT INTO kilnplan.tag VALUES ('01a2c412-d1ba-70b6-916e-0068e072cd60', '2026-12-29 23:11:37.410008+00', 'machine:T1');
INSERT INTO kilnplan.tag VALUES ('01a2c412-d1ba-70b6-916e-0068e072cd60', '2026-12-29 23:11:37.410008+00', 'order:A');
INSERT INTO kilnplan.tag VALUES ('01a2c412-d310-70f3-806f-072e1b3d9565', '2026-12-29 23:11:37.749991+00', 'name:Härterei');
INSERT INTO kilnplan.tag VALUES ('01a2c412-d310-70f3-806f-072e1b3d9565', '2026-12-29 23:11:37.749991+00', 'parent:01a2c412-d1ba-70b6-916e-0068e072cd60');
INSERT INTO kilnplan.tag VALUES ('01a2c412-d310-70f3-806f-072e1b3d9565', '2026-12-29 23:11:37.749991+00', 'machine:SQ1');
INSERT INTO kilnplan.tag VALUES ('01a2c412-d310-70f3-806f-072e1b3d9565', '2026-12-29 23:11:37.749991+00', 'machine:T1');
INSERT INTO kilnplan.tag VALUES ('01a2c412-d310-70f3-806f-072e1b3d9565', '2026-12-29 23:11:37.749991+00', 'order:A');
SELECT pg_catalog.setval('kilnplan.new_event_serial_seq', 7, true);
ALTER TABLE ONLY kilnplan.actual
    ADD CONSTRAINT actual_pkey PRIMARY KEY (schedule_id, "position");
ALTER TABLE ONLY kilnplan.assignment
    ADD CONSTRAINT assignment_pkey PRIMARY KEY (schedule_id, "position");
ALTER TABLE ONLY kilnplan.batch
    ADD CONSTRAINT batch_pkey PRIMARY KEY (schedule_id, batch_index);
ALTER TABLE ONLY kilnplan.event
    ADD CONSTRAINT event_pkey PRIMARY KEY ("position");
ALTER TABLE ONLY kilnplan.generation
    ADD CONSTRAINT generation_pkey PRIMARY KEY (number);
ALTER TABLE ONLY kilnplan.job
    ADD CONSTRAINT job_pkey PRIMARY KEY (schedule_id, "position");
ALTER TABLE ONLY kilnplan.migration
    ADD CONSTRAINT migration_pkey PRIMARY KEY (version);
ALTER TABLE ONLY kilnplan.new_event
    ADD CONSTRAINT new_event_pkey PRIMARY KEY (generation, serial);
ALTER TABLE ONLY kilnplan.release
    ADD CONSTRAINT release_pkey PRIMARY KEY (plant, number);
ALTER TABLE ONLY kilnplan.schedule
    ADD CONSTRAINT schedule_pkey PRIMARY KEY (id);
ALTER TABLE ONLY kilnplan.solution
    ADD CONSTRAINT solution_pkey PRIMARY KEY (schedule_id);
ALTER TABLE ONLY kilnplan.submission
    ADD CONSTRAINT submission_pkey PRIMARY KEY (schedule_id);
ALTER TABLE ONLY kilnplan.tag
    ADD CONSTRAINT tag_pkey PRIMARY KEY (schedule_id, tag);
CREATE INDEX actual_of_batch ON kilnplan.actual USING btree (chain_id, batch_id);
CREATE INDEX job_in_history ON kilnplan.job USING btree (job_id, create_time, schedule_id);
CREATE INDEX job_in_order ON kilnplan.job USING btree (order_id, schedule_id, "position") WHERE (order_id IS NOT NULL);
CREATE INDEX release_by_time ON kilnplan.release USING btree (plant, release_time);
CREATE INDEX release_of_chain ON kilnplan.release USING btree (chain_id);
CREATE INDEX release_of_schedule ON kilnplan.release USING btree (schedule_id);
CREATE INDEX schedule_by_state ON kilnplan.schedule USING btree (lower(state), (
CASE
    WHEN (finish_time IS NULL) THEN generation
    ELSE (0)::bigint
END), create_time, id);
CREATE INDEX schedule_by_time ON kilnplan.schedule USING btree (create_time, id);
CREATE INDEX schedule_queue ON kilnplan.schedule USING btree (generation, priority DESC, create_time, id) WHERE (state = 'PENDING'::text);
CREATE INDEX schedule_released ON kilnplan.schedule USING btree (create_time, id) WHERE released;
CREATE UNIQUE INDEX submission_by_request ON kilnplan.submission USING btree (request_id) WHERE (request_id IS NOT NULL);
CREATE INDEX tag_in_history ON kilnplan.tag USING btree (tag, create_time, schedule_id);
CREATE TRIGGER deleted AFTER DELETE ON kilnplan.schedule FOR EACH ROW EXECUTE FUNCTION kilnplan.record_event('DELETED');
CREATE TRIGGER finished AFTER UPDATE OF finish_time ON kilnplan.schedule FOR EACH ROW WHEN (((old.finish_time IS NULL) AND (new.finish_time IS NOT NULL))) EXECUTE FUNCTION kilnplan.record_event('FINISHED');
CREATE TRIGGER released AFTER INSERT ON kilnplan.release FOR EACH ROW EXECUTE FUNCTION kilnplan.record_event('RELEASED');
CREATE TRIGGER submitted AFTER INSERT ON kilnplan.schedule FOR EACH ROW EXECUTE FUNCTION kilnplan.record_event('SUBMITTED');
ALTER TABLE ONLY kilnplan.release
    ADD CONSTRAINT release_schedule_id_fkey FOREIGN KEY (schedule_id) REFERENCES kilnplan.schedule(id) DEFERRABLE;
